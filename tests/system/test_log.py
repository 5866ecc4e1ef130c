from bmci.system.log import flush_log, log


def test_an_error_is_logged_with_its_traceback_whatever_its_text(home):
    try:
        raise ValueError("\udcff odd")
    except ValueError as error:
        log("It failed", error)
    flush_log()
    text = (home / "bmci.log").read_text()
    assert "ERROR It failed\nTraceback" in text
    assert text.endswith("ValueError: \\udcff odd\n")


def test_a_full_log_is_moved_aside_and_three_are_kept(home):
    for letter in "abcd":
        log(letter * 600_000)
    flush_log()
    ends = {path.name: path.read_text()[-2] for path in home.iterdir()}
    assert ends == {"bmci.log": "d", "bmci.log.1": "c", "bmci.log.2": "b"}


def test_a_log_that_cannot_be_written_stops_nothing(home):
    (home / "bmci.log").mkdir(parents=True)
    log("lost")
    flush_log()
    (home / "bmci.log").rmdir()
    log("kept")
    flush_log()
    assert (home / "bmci.log").read_text().endswith("INFO kept\n")
