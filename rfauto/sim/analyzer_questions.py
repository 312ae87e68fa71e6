"""What no source confirms about real analyzers."""

from rfauto.sim.open_questions import Question

ANALYZER_QUESTIONS: dict[str, Question] = {}
