/* A reference count is dropped with release order, and a fence with acquire order follows the last drop. ThreadSanitizer
 * ignores fences, and would report every such free. So the linker puts this in front of its subtraction, to show it
 * both orders at once. */
#include <stdint.h>

uint64_t __real___tsan_atomic64_fetch_sub(volatile uint64_t *count, uint64_t amount, int order);

uint64_t __wrap___tsan_atomic64_fetch_sub(volatile uint64_t *count, uint64_t amount, int order) {
    return __real___tsan_atomic64_fetch_sub(count, amount, order == __ATOMIC_RELEASE ? __ATOMIC_ACQ_REL : order);
}
