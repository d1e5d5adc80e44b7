#include "command.h"

#include <semaphore.h>

namespace weir {

void RunAndWait(io_loop *thread, void (*work)(void *context), void *context) {
  struct Task : io_task {
    void (*work)(void *context);
    void *context;
    sem_t done;
  };
  auto run = [](io_task *base) {
    auto *task = static_cast<Task *>(base);
    task->work(task->context);
    sem_post(&task->done);
  };
  Task task{{nullptr, run}, work, context, {}};
  sem_init(&task.done, 0, 0);
  io_loop_post(thread, &task);
  while (sem_wait(&task.done) != 0) {  // a signal came
  }
  sem_destroy(&task.done);
}

}  // namespace weir
