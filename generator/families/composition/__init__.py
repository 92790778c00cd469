"""Composed questions: parts of any families, and an instructor's own, on one set of givens.

| Module          | Job                                                                  |
|-----------------|----------------------------------------------------------------------|
| `shared_givens` | Reads the question's givens, and passes its letters on to a family   |
| `plan`          | Decides where each part's givens come from                           |
| `composer`      | Builds one `Family` from the plan, which is marked like any other    |
| `own_parts`     | Makes a part from an instructor's own answer                         |
| `formulas`      | Finds the names in a formula, and fixes a parameter in a value       |
"""

from generator.families.composition.composer import NAME, STRUCTURE, ComposedProblem, pose_composed

__all__ = ["NAME", "STRUCTURE", "ComposedProblem", "pose_composed"]
