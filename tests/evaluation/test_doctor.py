import re


def test_doctor(run, monkeypatch):
    ran = run("doctor", "--pairs", 0)
    assert ran.code == 0 and "| torch | cpu | train hmm |" in ran.out and "FAILED" not in ran.out
    monkeypatch.setattr("mwegpu_kernels.cpu.model1.Model1.maximize", lambda *_: None)
    ran = run("doctor", "--pairs", 20, "--backend", "cpu")
    assert ran.code == 1 and re.search(r"train ibm1 .* FAILED", ran.out)
