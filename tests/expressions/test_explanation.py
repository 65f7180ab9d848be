def test_explain(run, folder):
    out = run("explain", folder, "droits de l'homme").out
    assert all(
        stage in out
        for stage in (
            "8 occurrences",
            "Candidate words",
            'filtered: a common subsequence of "human rights"',
            "Dice",
            "[human rights]",
        )
    )
    assert "has no word zorglub" in run("explain", folder, "le zorglub").out
