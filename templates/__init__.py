"""The wording and the layouts. This file lets them install as a package."""
