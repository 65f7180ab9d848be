"""A lemmatiser proposes, and the corpus decides. The sentences are model-written."""

import re

import pytest

import mwegpu
from mwegpu.words import assembly

VACCINE = [
    ("The vaccine is safe.", "La vacuna es segura."),
    ("We test a vaccine.", "Probamos una vacuna."),
    ("No vaccine exists yet.", "Todavía no existe ninguna vacuna."),
    ("They want this vaccine.", "Quieren esta vacuna."),
    ("The mail arrives today.", "El correo llega hoy."),
    ("We test a mask.", "Probamos una mascarilla."),
    ("The mask is safe.", "La mascarilla es segura."),
]
CATTLE = [
    ("The beef arrives today.", "El vacuno llega hoy."),
    ("We sell beef.", "Vendemos vacuno."),
    ("Beef costs more.", "El vacuno cuesta más."),
    ("They eat beef.", "Comen vacuno."),
    ("We sell masks.", "Vendemos mascarillas."),
    ("They want two masks.", "Quieren dos mascarillas."),
]


def spanish(pairs):
    return mwegpu.train(pairs, src_lang="en", tgt_lang="es", backend="cpu")


def count(model, word):
    return model.translate(word, reverse=True)[0].source_count


def test_forms_whose_translations_differ_stay_apart():
    model = spanish(VACCINE + CATTLE)
    assert [count(model, word) for word in ("vacuna", "vacuno")] == [4, 4]
    assert [model.translate(word)[0].target for word in ("vaccine", "beef")] == ["vacuna", "vacuno"]
    assert count(model, "mascarilla") == 4


def test_forms_with_one_translation_are_one_word():
    alike = [(re.sub("[Bb]eef", "vaccine", source), target) for source, target in CATTLE]
    assert count(spanish(VACCINE + alike), "vacuna") == 8


def test_only_the_first_pairs_are_asked(monkeypatch):
    monkeypatch.setattr(assembly, "SAMPLED_TOKENS", 40)
    assert count(spanish(VACCINE + CATTLE), "vacuna") == 8


def test_a_lemma_that_stands_nowhere_is_only_a_candidate():
    model = spanish(VACCINE)
    assert model.translate("vaccine")[0].target == "vacuna"
    assert "vacuno" not in model._core.target.spell_words()
    assert count(spanish([*VACCINE, ("Two vaccines exist.", "Existen dos vacunas.")]), "vacuna") == 5  # not `vacunar`


def test_such_a_lemma_does_not_part_a_form_from_its_word():
    pairs = [
        ("We fixed the leak.", "Wir haben das Leck behoben."),
        ("The update fixes the fault.", "Das Update behebt den Fehler."),
        ("The kit fixes the leak.", "Das Set behebt das Leck."),
        ("They fix the fault.", "Sie beheben den Fehler."),
    ]
    headwords = {entry.source for entry in mwegpu.extract(pairs, src_lang="en", tgt_lang="de", min_score=0)}
    assert "fix" in headwords and not any("fixe" in headword.split() for headword in headwords)


@pytest.mark.parametrize("name", ["Vue", "Base"])
def test_a_name_keeps_its_spelling(name):
    pairs = [
        (f"{name} updates the page.", f"{name} met à jour la page."),
        (f"Install {name} first.", f"Installez {name} en premier."),
        (f"The team likes {name}.", f"L'équipe aime {name}."),
        ("I have seen the page.", "J'ai vu la page."),
        ("The shop is low.", "La boutique est basse."),
    ]
    entries = {entry.source: entry for entry in mwegpu.extract(pairs, src_lang="en", tgt_lang="fr") if entry.rank == 1}
    assert (entries[name].target, entries[name].flags) == (name, "do-not-translate")
    assert count(mwegpu.train(pairs, src_lang="en", tgt_lang="fr"), name) == 3


def test_the_text_that_is_checked_overrules_nothing():
    """Or a form that is always translated wrongly would pass for another word."""
    pairs = [(target, source) for source, target in VACCINE + CATTLE]
    found = mwegpu.check(pairs, glossary={"vacuno": ["beef"]}, src_lang="es", tgt_lang="en")
    assert {finding.pair for finding in found} == {1, 2, 3, 4}
