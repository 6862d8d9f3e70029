// Runs independent pieces of work on all cores.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <future>
#include <thread>
#include <vector>

#ifdef __linux__
#include <sched.h>
#endif

// Returns the threads that the environment asks for, or else the cores that we may run on. joblib
// sets OMP_NUM_THREADS to each of its workers' share of the cores.
inline int thread_count() {
  for (const char* name : {"DMAPD_THREADS", "OMP_NUM_THREADS"})
    if (const char* asked = std::getenv(name); asked && std::atoi(asked) > 0)
      return std::atoi(asked);
#ifdef __linux__
  if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#endif
  return std::max(1u, std::thread::hardware_concurrency());
}

// Calls `work(index, worker)` for each index below `count`, on at most `threads` threads. `worker`
// numbers the thread, for its scratch space. A result must not depend on which worker computes it.
// No thread outlives the call, so the process may fork afterwards.
template <class Work>
void parallel_for(size_t count, Work work, int threads = thread_count()) {
  std::atomic<size_t> next = 0;
  auto run = [&](int worker) {
    for (size_t index; (index = next++) < count;) work(index, worker);
  };
  std::vector<std::future<void>> others;
  for (int worker = 1; worker < threads && size_t(worker) < count; ++worker)
    others.push_back(std::async(std::launch::async, run, worker));
  run(0);
  for (auto& other : others) other.get();
}
