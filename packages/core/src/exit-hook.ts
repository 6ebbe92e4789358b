// Shuts running instances down when the process exits. One listener serves them all.

const tasks = new Set<() => void>()

function runTasks(): void {
  // A task withdraws itself as it runs, so the loop goes over a copy.
  for (const task of [...tasks]) task()
}

/** Runs `task` when the process exits. Returns a function that withdraws the task. */
export function atExit(task: () => void): () => void {
  tasks.add(task)
  // The listener goes first in line, so that the store is closed before another one can throw.
  if (tasks.size === 1) process.prependListener('exit', runTasks)

  return () => {
    const wasRegistered = tasks.delete(task)
    if (wasRegistered && tasks.size === 0) process.off('exit', runTasks)
  }
}
