/* Goes ahead of the reader. With NO_MEMORY in the environment, a file opens, but an evaluation gets no memory. */
#include <stdlib.h>
#include <string.h>

#define malloc(size) (getenv("NO_MEMORY") && strcmp(__func__, "cocalf_evaluate") == 0 ? NULL : malloc(size))
