from mwegpu.formats.read.links import parse_links
from mwegpu.mt import grouping
from mwegpu.mt.atools import both_directions
from mwegpu_kernels.host.symmetrize import asymmetries
from tests.helpers import sample_pairs


def test_figure_2_of_lambert_and_banchs():
    """lo siento ; esto es verdad, and I 'm sorry , this is true."""
    forward, reverse = (
        parse_links("f", ["0-0 0-1 1-2 2-3 3-4 4-5 5-6"]),
        parse_links("r", ["0-0 1-2 1-1 2-3 3-4 4-5 5-6"]),
    )
    assert asymmetries(both_directions(forward, reverse)).tolist() == [[0, 0, 1, 0, 2]]


def test_tuples():
    found = grouping.tuples(["a", "b", "c", "d", "e"], ["v", "w", "x", "y", "z"], [(0, 1), (2, 3), (3, 2)])
    assert [("".join(source), "".join(target)) for source, target in found] == [
        ("a", "vw"),
        ("b", ""),
        ("cd", "xyz"),
        ("e", ""),
    ]


def test_group(run, folder, tmp_path):
    (tmp_path / "gold").write_text("0-0 1-1 2-3\n")
    for name, words in (("fr", "chemin salle"), ("en", "railway bathroom")):
        (tmp_path / name).write_text(
            "".join(f"1\t{word}\t{word}\tNOUN\t_\t_\t0\troot\t_\t_\n\n" for word in words.split())
        )
    flags = ("--src-conllu", "fr", "--tgt-conllu", "en", "--classes", "noun", "--match", "backoff")
    ran = run("group", folder, "--links", "links", "--tuples", "tuples", "--reference", "gold", *flags)
    assert {(row["source"], row["target"], row["class"]) for row in ran.rows} >= {("chemin de fer", "railway", "noun")}
    assert {row["class"] for row in ran.rows} == {"noun"} and "before grouping" in ran.err
    links, tuples = ((tmp_path / name).read_text("utf-8").splitlines() for name in ("links", "tuples"))
    assert len(links) == len(tuples) == len(sample_pairs())
    assert links[14] == "0-0 1-1 2-1 3-1 4-2 5-3 6-4 7-5" and "chemin de fer ||| railway" in tuples[14].split("\t")
    run("group", folder, "--classes", "verb").refused("--src-conllu")
