from pathlib import Path


def test_merge(run):
    Path("a").write_text("chat\tcat\navocat\tlawyer\nlivre\tbook\n")
    Path("b").write_text(
        "source,rank,target,score\nChat,1,Cat,0.9\nchat,2,chat,0.2\navocat,1,avocado,0.8\nchien,1,dog,0.7\nx,0,,0\n"
    )

    def merged(*flags):
        return [
            f"{row['source']}={row['target']} {row['provenance']}"
            for row in run("lexicon", "merge", "a", "b", *flags).rows
        ]

    assert merged() == [
        "chat=cat a; b",
        "chat=chat b",
        "avocat=lawyer a",
        "avocat=avocado b",
        "livre=book a",
        "chien=dog b",
    ]
    assert merged("--mode", "intersection") == ["chat=cat a; b"]
    assert merged("--priority", "--conflicts", "c") == [
        "chat=cat a; b",
        "avocat=lawyer a",
        "livre=book a",
        "chien=dog b",
    ]
    assert Path("c").read_text().splitlines()[1:] == ["avocat\tlawyer\ta\tyes", "avocat\tavocado\tb\tno"]
