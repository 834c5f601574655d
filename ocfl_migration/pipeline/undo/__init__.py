"""Taking a rule's migrations back, in a new version. Start reading at `prepare.prepare_undo`.

conversions  finds the rule's conversions, and what is left of their outputs
originals    says what each has done with its sources
new_state    takes the outputs out, brings the originals back, and finds the conflicts over names
texts        reads what documents say of other files, now and in earlier versions
needs        says how each has to change
documents    gives it earlier bytes that are true of the new state, or has `rewrite` make new ones
record       puts the lines and the new state together, for `build_version`
outcomes     gives each file its `FileResult`
"""

from .prepare import prepare_undo

__all__ = ["prepare_undo"]
