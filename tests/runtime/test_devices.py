def test_a_small_budget_is_refused_with_the_size_that_works(run, folder):
    ran = run("translate", folder, "ministre", "--memory", "10M")
    ran.refused("too small")
    assert run("translate", folder, "ministre", "--memory", ran.err.split()[-1]).rows[0]["target"] == "minister"
