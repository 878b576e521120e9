/* Takes this process's place on the machine: its CPUs, and its peers if mpirun or srun started it.
 * A plain run never starts MPI. */
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/cli.h"

static bool is_one_of_many(void) {
  const char *wanted = getenv("WEIR_MPI");
  if (wanted && *wanted) return strcmp(wanted, "0") != 0;
  const char *size = getenv("OMPI_COMM_WORLD_SIZE");
  if (!size) size = getenv("PMI_SIZE");
  if (!size && getenv("PMIX_RANK")) size = getenv("SLURM_STEP_NUM_TASKS");
  return size && strtol(size, NULL, 10) > 1;
}

/* POCL's threads sleep whenever the host looks at a result. Linux tends to wake them on one CPU,
 * and takes about a millisecond to spread them again. POCL can only pin thread i to CPU i, which
 * suits a process that has a thread for every CPU of the machine. */
void cli_pin_threads(void) {
#ifdef __linux__
  cpu_set_t allowed;
  if (is_one_of_many() || getenv("POCL_MAX_PTHREAD_COUNT") || getenv("POCL_CPU_MAX_CU_COUNT") ||
      sched_getaffinity(0, sizeof allowed, &allowed) != 0)
    return;
  if (CPU_COUNT(&allowed) == sysconf(_SC_NPROCESSORS_CONF)) setenv("POCL_AFFINITY", "1", 0);
#endif
}

#ifdef WR_MPI
#include <limits.h>
#include <mpi.h>
#include <stdint.h>

static MPI_Comm peers;
static int rank;

/* POCL starts a thread for every CPU of the machine, whatever else runs there. Each CPU that this
 * rank may use is instead divided among the ranks that may use it. */
static void share_threads(void) {
#ifdef __linux__
  cpu_set_t allowed;
  CPU_ZERO(&allowed);
  sched_getaffinity(0, sizeof allowed, &allowed);
  int users[CPU_SETSIZE];
  for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++) users[cpu] = CPU_ISSET(cpu, &allowed) != 0;
  MPI_Comm node;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Allreduce(MPI_IN_PLACE, users, CPU_SETSIZE, MPI_INT, MPI_SUM, node);
  MPI_Comm_free(&node);
  double share = 1e-6;
  for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++)
    share += CPU_ISSET(cpu, &allowed) ? 1.0 / users[cpu] : 0;
  char text[16];
  snprintf(text, sizeof text, "%d", share > 1 ? (int)share : 1);
  setenv("POCL_MAX_PTHREAD_COUNT", text, 0);
#endif
}

/* Ranks that differ in more than their device are separate runs, as in a sweep of a parameter. */
static int colour_of(char **words) {
  uint32_t hash = 0;
  char folder[PATH_MAX] = "";
  for (const char *c = getcwd(folder, sizeof folder); c && *c; c++)
    hash = hash * 31 + (unsigned char)*c;
  for (; *words; words++) {
    if (strncmp(*words, "--device", 8) == 0) {
      words += !(*words)[8] && words[1];
      continue;
    }
    for (size_t i = 0; i <= strlen(*words); i++)
      hash = (hash ^ (unsigned char)(*words)[i]) * 16777619U;
  }
  return (int)(hash >> 1);
}

const void *cli_join(char **words) {
  if (!is_one_of_many()) return NULL;
  /* Else hwloc could start OpenCL before the threads are shared out. */
  setenv("HWLOC_COMPONENTS", "-opencl", 0);
  int provided = 0;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_split(MPI_COMM_WORLD, colour_of(words), 0, &peers);
  MPI_Comm_rank(peers, &rank);
  share_threads();
  return &peers;
}

bool cli_speaks(void) {
  return rank == 0;
}

void cli_part(const void *communicator) {
  if (!communicator) return;
  /* The launcher kills all ranks when one fails, so none may end before rank 0 has spoken. */
  MPI_Barrier(peers);
  MPI_Comm_free(&peers);
  MPI_Finalize();
}
#else
const void *cli_join(char **words) {
  (void)words;
  if (is_one_of_many())
    fputs("weir: this build has no MPI, so each rank runs on its own\n", stderr);
  return NULL;
}

bool cli_speaks(void) {
  return true;
}

void cli_part(const void *communicator) {
  (void)communicator;
}
#endif
