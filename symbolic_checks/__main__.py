import sys

from credit_oo.proofs import report
from symbolic_checks import TOPICS

sys.exit(0 if report(TOPICS) else 1)
