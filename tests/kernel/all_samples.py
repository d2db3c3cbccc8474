"""The samples and forgeries of both files."""

import function_samples
import samples

TRUE, FALSE = samples.TRUE, samples.FALSE
FORGERIES = samples.FORGERIES | function_samples.FUNCTION_FORGERIES
