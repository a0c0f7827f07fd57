# The median time of a call, after one that warms up, and the answer.
timed <- function(work, seconds = 2, least = 5) {
  answer <- work()
  times <- numeric()
  while (length(times) < least || sum(times) < seconds) {
    start <- Sys.time()
    answer <- work()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  list(seconds = median(times), answer = answer)
}
