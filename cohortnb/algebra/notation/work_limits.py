"""How much work a check may do. Work is counted in steps, so a busy machine changes no verdict."""

from cohortnb.errors import InputError

MAX_PROOF_STEPS = 150_000  # linear conditions handled while writing out an entry
MAX_CASE_STEPS = 6_000  # terms handled in looking at regions one by one
MAX_SOLVER_UNITS = 10_000_000  # Z3's own count of its work, for one identity
MAX_SOLVER_SECONDS = 60  # a backstop for one question to Z3; the count runs out long before
MAX_GRID_STEPS = 1_500_000  # arithmetic operations over a whole grid
MAX_MATRIX_STEPS = 5_000_000  # arithmetic operations for one matrix that the reader asks for
MAX_WORD_STEPS = 250_000  # terms handled in looking for a proof from assumptions
MAX_PATTERN_STEPS = 200_000  # arithmetic operations in guessing how patterned matrices multiply
MAX_SEARCH_STEPS = 400_000  # arithmetic operations in looking for a counterexample
MAX_BITS = 2_000  # bits in one number
MAX_DEGREE = 64  # of a polynomial in the sizes


class ShapeError(InputError):
    """Two matrices do not fit together."""


class UndefinedError(InputError):
    """A matrix does not exist at the sizes given."""


class OutOfReachError(InputError):
    """The prover has no method for this, or its allowance is spent. Never a proof."""


class Budget:
    """An allowance of steps."""

    def __init__(self, steps: int, message: str) -> None:
        self.left = steps
        self.message = message

    def spend(self, steps: int = 1) -> None:
        """Use up steps, before the work is done."""
        self.left -= steps
        if self.left < 0:
            raise OutOfReachError(self.message)
