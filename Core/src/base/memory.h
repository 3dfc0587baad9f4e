/* How much memory there is, for refusing work that cannot fit. */
#ifndef TP_BASE_MEMORY_H
#define TP_BASE_MEMORY_H

/* In bytes: the machine's memory, or less where a container or a batch job sets a limit. */
double tp_memory_limit(void);

#endif
