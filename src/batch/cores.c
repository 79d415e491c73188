#include "batch/cores.h"

#include "batch/team.h"
#include "core/memory.h"

#include <omp.h>
#include <stdlib.h>
#include <unistd.h>

/* With OMP_PLACES, OpenMP has already bound this thread to the first place. */
static cpu_set_t own_cores(void)
{
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0) {
        CPU_ZERO(&cores);
        for (int core = 0; core < omp_get_num_procs(); core++)
            CPU_SET(core, &cores);
    }
    for (int place = 0; place < omp_get_num_places(); place++) {
        int ids[CPU_SETSIZE], count = omp_get_place_num_procs(place);
        if (count > CPU_SETSIZE)
            continue;
        omp_get_place_proc_ids(place, ids);
        for (int k = 0; k < count; k++)
            CPU_SET(ids[k], &cores);
    }
    return cores;
}

static void warn_of_binding(int threads, int own, int idle, const cx_error *err)
{
    /* The rank with the most threads beyond its cores speaks for all. */
    uint64_t worst =
        cx_team_max(threads > own ? (uint64_t)(threads - own) << 32 | (uint64_t)own : 0);
    int cores = (int)(worst & UINT32_MAX), crowd = cores + (int)(worst >> 32);
    if (worst > 0)
        cx_warn(err,
                "MPI binding leaves a rank's %d threads with %d core%s; give mpirun --bind-to none "
                "or --map-by slot:PE=%d, or srun --cpus-per-task=%d",
                crowd, cores, cores == 1 ? "" : "s", crowd, crowd);
    else if (idle > 0)
        cx_note(err,
                "MPI binding leaves %d of this machine's cores unused; give mpirun --bind-to "
                "none, or start more ranks",
                idle);
}

int cx_choose_threads(int asked, const cx_error *err)
{
    cpu_set_t cores = own_cores();
    int own = CPU_COUNT(&cores), ranks = cx_team_node(&cores), shared = CPU_COUNT(&cores);
    if (asked == 0 && getenv("OMP_NUM_THREADS"))
        asked = omp_get_max_threads();
    int threads = asked ? asked : CX_MAX(1, CX_MIN(own, shared / ranks));
    /* Under a scheduler the other cores are other people's. */
    bool owns_machine = !getenv("SLURM_JOB_ID") && !getenv("PBS_JOBID");
    int idle = owns_machine && !asked ? (int)sysconf(_SC_NPROCESSORS_ONLN) - shared : 0;
    if (cx_team_launched())
        warn_of_binding(threads, own, idle, err);
    return threads;
}
