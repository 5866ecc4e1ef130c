from bmci_gui import FIRST_RUN, ORDER
from bmci_gui.trail import Trail


def walked(*names):
    trail = Trail(names[0])
    for name in names[1:]:
        trail.go(name)
    return trail


def onwards(trail):
    names = [trail.name]
    while trail.following:
        trail.go(trail.following)
        names.append(trail.name)
    return tuple(names)


def test_next_turns_through_the_first_run_or_the_papers_screens():
    assert onwards(walked("welcome")) == FIRST_RUN
    assert onwards(trail := walked("control", "exercises", "signal")) == ORDER
    assert trail.names == ["control"]


def test_a_screen_opened_for_its_own_sake_leads_back():
    for names in ("control", "check", "signal"), ("welcome", "options", "options:Speed", "fit"):
        trail = walked(*names)
        assert (trail.following, trail.previous) == (None, names[-2])


def test_the_first_run_can_go_on_after_the_person_has_woken_it():
    trail = walked(*FIRST_RUN[:6], "control")
    trail.go(trail.previous)
    assert onwards(trail) == FIRST_RUN[5:]


def test_done_leaves_the_options_for_where_they_were_opened():
    trail = walked("control", "check", "options:Call for help", "options:Phone")
    assert trail.before("options") == "check"
