import multiprocessing

import pytest

from lalfdresponse import GeneratorError
from lalfdresponse.adapters import isolation


def run(folder, body):
    script = folder / "script.py"
    script.write_text(f"import ctypes, os, time\ndef main(result, word):\n    {body}\n")
    return isolation.run_isolated("The model", script, ["héllo"], seconds=1, advice="Try another.")


def test_the_result_comes_back_and_prints_do_not(tmp_path, capfd):
    noisy = "[ctypes.CDLL(None).dprintf(1 + i % 2, b'noise' * 1000) for i in range(100)]"
    assert run(tmp_path, f"{noisy}; result.write(word.encode() * 100000)") == "héllo".encode() * 100000
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("ctypes.string_at(0)", "crashed .Segmentation"),
        ("os.write(2, b'no orbit'); raise SystemExit(1)", "failed. Try another. It said: no orbit"),
        ("while True: pass", "hung.*processor time"),
    ],
)
def test_a_failure_is_an_exception(tmp_path, body, message):
    with pytest.raises(GeneratorError, match=f"The model {message}"):
        run(tmp_path, body)


def test_an_idle_hang_is_stopped_too(tmp_path, monkeypatch):
    monkeypatch.setattr(isolation, "_WALL_FACTOR", 0.3)
    with pytest.raises(GeneratorError, match="hung"):
        run(tmp_path, "time.sleep(100)")


def test_it_works_in_a_daemonic_worker(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("def main(result):\n    result.write(b'done')\n")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(isolation.run_isolated, ("", script, []), {"seconds": 5, "advice": ""}) == b"done"
