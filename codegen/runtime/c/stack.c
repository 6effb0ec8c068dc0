/* The interpreters recurse along the formula, which needs more stack than some threads have. */
#define _GNU_SOURCE
#include <pthread.h>

#include "session.h"

#define ENOUGH ((size_t)4 << 20)

static size_t own_stack_size(void) {
#ifdef __APPLE__
    return pthread_get_stacksize_np(pthread_self());
#elif defined(__linux__)
    pthread_attr_t attributes;
    size_t size = 0;
    if (pthread_getattr_np(pthread_self(), &attributes)) return 0;
    pthread_attr_getstacksize(&attributes, &size), pthread_attr_destroy(&attributes);
    return size;
#else
    return 0;
#endif
}

void ss_with_deep_stack(void *(*work)(void *), void *argument) {
    static _Thread_local size_t size;
    if (!size) size = own_stack_size() + 1;
    if (size > ENOUGH) return (void)work(argument);
    pthread_attr_t attributes;
    pthread_t thread;
    if (pthread_attr_init(&attributes)) return;
    if (!pthread_attr_setstacksize(&attributes, 4 * ENOUGH) && !pthread_create(&thread, &attributes, work, argument))
        pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
}
