import mwegpu
from tests.helpers import noisy_pairs


def test_fit_learns_what_the_references_prefer(run, tmp_path):
    pairs = [
        (f"{source} w{k % 30} s1", f"{target} v{k % 30} {'!?'[k % 2]}")
        for k, (source, target) in enumerate(noisy_pairs(400))
    ]
    mwegpu.train(pairs, pretokenized=True, output=tmp_path / "m")
    (tmp_path / "gold").write_text("".join(f"w{k}\tv{k} {'!?'[k % 2]}\n" for k in range(30)))
    assert "cross-validated" in run("fit", "m", "gold", "--folds", 5, "-o", "weights").err
    scores = [
        float(run("evaluate", "translations", "m", "gold", *flags).rows[0]["top1"])
        for flags in ([], ["--weights", "weights"])
    ]
    assert scores[0] < 50 and scores[1] > 90
