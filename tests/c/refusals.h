/* Checks on a call that must fail. REFUSED needs a boxpairs_error named `error`, which the call is given. */
#ifndef REFUSALS_H
#define REFUSALS_H

#include "support.h"

#define INVALID(call) EXPECT(BOXPAIRS_ERROR_INVALID_ARGUMENT, call)

/* The call must fill in `error` whatever it held, with a message that has the given word. */
#define REFUSED(status, at, word, call)                           \
    do {                                                          \
        memset(&error, 'x', sizeof error);                        \
        EXPECT(status, call);                                     \
        CHECK(memchr(error.message, '\0', sizeof error.message)); \
        CONTAINS(error.message, word);                            \
        CHECK(error.box == (at));                                 \
    } while (0)
#define NAMED(word, call) REFUSED(BOXPAIRS_ERROR_INVALID_ARGUMENT, UINT64_MAX, word, call)
#define NULL_REFUSED(call) NAMED("NULL", call)

#endif
