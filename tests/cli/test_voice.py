from pathlib import Path

from bmci.store.memory import Memory, load_memory, save_memory


def test_pages_are_written_for_editing_and_then_checked(bmci):
    (listed,) = bmci("voice", "pages", "--json").events("pages")
    path = Path(listed["path"])
    path.write_text(path.read_text().replace('"Hello"', '"Lamp", send = "lamp"'))
    assert "'lamp' is not a command" in bmci("voice", "pages").out
    path.write_text(path.read_text().replace('open = "Pain"', 'open = "Pian"'))
    outcome = bmci("voice", "pages")
    assert outcome.status == 1
    assert "opens 'Pian'" in outcome.err


def test_learned_words_are_listed_forgotten_and_erased(bmci):
    save_memory("Sam", Memory(text="he", sentences={"teh cat": 1, "the cat": 2}))

    def words():
        lines = bmci("voice", "words", "--profile", "Sam", "--json").events("word")
        return {line["word"]: line["count"] for line in lines}

    assert words() == {"cat": 3, "teh": 1, "the": 2}
    assert bmci("voice", "forget", "dog", "--profile", "Sam").status == 1
    bmci("voice", "forget", "Teh", "--profile", "Sam")
    assert words() == {"cat": 2, "the": 2}
    bmci("voice", "erase", "--profile", "Sam")
    assert load_memory("Sam") == Memory()
