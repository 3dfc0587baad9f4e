/* Semaphores in user space for a statically linked libgomp. It makes several for each parallel
 * region, and under Wine each of the system's is a round trip to a server. */
#include <semaphore.h>

#ifdef _WIN32
#include <windows.h>

int sem_init(sem_t *semaphore, int shared, unsigned int count) {
  (void)shared;
  *(volatile LONG *)semaphore = (LONG)count;
  return 0;
}

int sem_destroy(sem_t *semaphore) {
  (void)semaphore;
  return 0;
}

int sem_post(sem_t *semaphore) {
  InterlockedIncrement((volatile LONG *)semaphore);
  WakeByAddressSingle(semaphore);
  return 0;
}

int sem_wait(sem_t *semaphore) {
  volatile LONG *count = (volatile LONG *)semaphore;
  for (;;) {
    LONG seen = *count;
    if (seen == 0) {
      WaitOnAddress(count, &seen, sizeof seen, INFINITE);
    } else if (InterlockedCompareExchange(count, seen - 1, seen) == seen) {
      return 0;
    }
  }
}
#endif
