import pytest

from bmci.language.english import english
from bmci.language.prediction import Predictor, words_of
from bmci.language.word_list import WordList

SMALL = WordList(
    b"\nthe 9\nto 8\nten 7\ntea 6\nc++ 1",
    b"\nof tea 30\nof the 10\noff to 99\nzero ten 1",
)


def test_with_no_context_the_commonest_words_come_first():
    assert Predictor(SMALL).offer("t", 3) == ["the", "to", "ten"]


@pytest.mark.parametrize(
    ("text", "first"), [("cup of t", "tea"), ("off ", "to"), ("zero ", "ten"), ("c+", "c++")]
)
def test_the_word_before_and_the_letters_so_far_decide(text, first):
    assert Predictor(SMALL).offer(text, 3)[0] == first


def test_words_that_were_passed_over_make_room_but_can_come_back():
    predictor = Predictor(SMALL)
    assert predictor.offer("", 2) == ["the", "to"]
    assert predictor.offer("t", 2) == ["ten", "tea"]
    assert predictor.offer("th", 2) == ["the"]


def test_a_sentence_that_was_said_once_comes_word_by_word():
    predictor = Predictor(english())
    assert "siobhan" not in predictor.offer("ask ", 5)
    predictor.learn("Ask Siobhan about Kilkenny.", 3)
    assert predictor.offer("ask ", 5)[0] == "siobhan"
    assert predictor.offer("ask siobhan about ", 5)[0] == "kilkenny"


def test_english_has_rare_words_pairs_and_everyday_talk():
    predictor = Predictor(english())
    assert "aubergine" in predictor.offer("auber", 5)
    assert predictor.offer("united s", 5)[0] == "states"
    assert "thirsty" in predictor.offer("i am t", 5)


def test_with_no_list_there_is_nothing_to_offer_until_it_learns():
    predictor = Predictor(WordList())
    assert predictor.offer("п", 5) == []
    predictor.learn("Привет, мир!")
    assert predictor.offer("п", 5) == ["привет"]


def test_words_keep_their_apostrophes_and_lose_their_marks():
    assert words_of("Don't , go!") == ["don't", "go"]
