def test_a_reference_that_counts_from_1(run, tmp_path):
    (tmp_path / "links").write_text("0-0 1-2\n0-1\n")
    (tmp_path / "gold").write_text("1-1 2-3\n1?2\n")
    assert "add --one-based" in run("evaluate", "alignment", "links", "gold").err
    done = run("evaluate", "alignment", "links", "gold", "--one-based")
    assert done.rows[0]["aer"] == "0.00" and not done.err
    run("evaluate", "alignment", "gold", "links", "--one-based").refused("links, line 1: it has a position 0")
