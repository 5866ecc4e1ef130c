"""How long everything takes for this person: one rule from their reactions to the scan's times."""

from dataclasses import dataclass

from bmci.control.settings import PACE_LIMITS_S, ControlSettings, Reaction

QUICKEST_S = 0.12  # nobody reacts sooner

# A step this many deviations wide, centred on the mean, holds 99 % of reactions. At the usual
# spread it is close to the rule of mean / 0.65 (Simpson and others, RESNA 2006).
_STEP_SPREADS = 5.0
# 19 reactions in 20 are this near to the mean. Farther out, a twitch is as likely to be chance.
_ANSWER_STEPS = 0.4
_LEAST_SPREAD = 0.2  # of the mean: an attentive minute is steadier than an evening
# The dark pause before a new set of keys, and the extra time on the first of them. Fitted reactions
# are to prompts that come unannounced, so they already allow for surprise.
_LEAD_S, _FITTED_LEAD_S = 0.3, 0.12
_FIRST_SLOWNESS = 1.25
_LETTERS_A_WORD = 5.0
_SPEECH_START_S = 0.2  # the synthesiser's and the player's delay
USUAL_WPM = 175.0


def suited_pace_s(reaction: Reaction) -> float:
    """The scanning pace for these reactions."""
    return legal_pace_s(_STEP_SPREADS * max(reaction.spread_s, _LEAST_SPREAD * reaction.mean_s))


def legal_pace_s(pace_s: float) -> float:
    """The nearest pace that a profile can hold."""
    return round(min(max(pace_s, PACE_LIMITS_S[0]), PACE_LIMITS_S[1]), 2)


def speaking_s(words: str, wpm: float) -> float:
    """About how long the words take to say. With no clock here, nothing can hear them end."""
    return _SPEECH_START_S + len(words) / _LETTERS_A_WORD * 60 / wpm if words and wpm else 0.0


@dataclass(frozen=True)
class Pacing:
    """A twitch answers whatever was lit from ``delay_s`` to a step more before it.

    The answer to a prompt of the wake pattern must begin from ``soonest_s`` to ``answer_s`` after.
    """

    step_s: float
    answer_s: float
    soonest_s: float = QUICKEST_S
    delay_s: float = QUICKEST_S
    lead_s: float = _LEAD_S
    first_slowness: float = _FIRST_SLOWNESS
    ready_s: float = 0.0  # from one twitch's onset until another may be asked for

    @classmethod
    def of(cls, settings: ControlSettings) -> "Pacing":
        """The pacing that these settings give."""
        step_s, fit = settings.scan.pace_s, settings.fit
        if fit is None:
            return cls(step_s, answer_s=QUICKEST_S + step_s)
        mean_s = fit.reaction.mean_s
        return cls(
            step_s,
            answer_s=mean_s + _ANSWER_STEPS * step_s,
            soonest_s=mean_s - _ANSWER_STEPS * step_s,
            delay_s=max(mean_s - step_s / 2, QUICKEST_S),
            lead_s=_FITTED_LEAD_S,
            first_slowness=1.0,
            ready_s=fit.gap_s - mean_s,
        )
