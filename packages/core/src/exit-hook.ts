// Shuts running instances down when the process exits. One listener serves them all.

const tasks = new Set<() => void>()

function runTasks(): void {
  for (const task of [...tasks]) task()
}

/** Returns a function that withdraws the task. */
export function atExit(task: () => void): () => void {
  // First in line, so that the store is closed before another listener can throw.
  if (tasks.add(task).size === 1) process.prependListener('exit', runTasks)
  return () => {
    if (tasks.delete(task) && tasks.size === 0) process.off('exit', runTasks)
  }
}
