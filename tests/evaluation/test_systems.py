def test_evaluate(run, folder, tmp_path):
    (tmp_path / "gold.tsv").write_text(
        "droits de l' homme\tHuman Rights\nministre\tsecretary\tminister\nzorglub\tx\nchemin de fer\ttrain\n"
    )
    run("translate", folder, "--from", "gold.tsv", "-o", "out.csv")
    for system in (folder, "out.csv"):
        assert (
            run("evaluate", "translations", system, "gold.tsv").rows[0].items()
            >= {"answered": "3", "top1": "50.00", "wer": "40.00"}.items()
        )
    rows = run("evaluate", "coverage", folder, "gold.tsv").rows
    assert {row["measure"]: row["top30"] for row in rows} == dict.fromkeys(
        ("mi", "chi-square", "dice", "ibm1", "ncf"), "37.50"
    )
