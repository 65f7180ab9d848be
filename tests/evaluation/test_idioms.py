from pathlib import Path


def test_idioms(run):
    texts = {
        "source": "il pleut des cordes ce soir ici\nle chat dort sur le lit\nil pleut des cordes\n",
        "output": "it rains some ropes this evening here\nthe cat sleeps on the bed\nit is pouring\n",
        "reference": "it is pouring here tonight\nthe cat sleeps on the bed\nit is pouring\n",
        "glossary": "pleut des cordes\tis pouring\n",
    }
    for name, content in texts.items():
        Path(name).write_text(content)
    marked, clean, _ = run("evaluate", "idioms", "source", "output", "reference", "--glossary", "glossary").rows
    assert (
        marked["count"],
        marked["glossary_in_output"],
        marked["glossary_in_reference"],
        clean["bleu"],
    ) == ("2", "50.00", "100.00", "100.00")
    assert float(marked["bleu"]) < 40
    run("evaluate", "idioms", "source", "glossary", "reference", "--glossary", "glossary").refused("glossary, line 2")
