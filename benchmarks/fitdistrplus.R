# Fits a Burr to a file of doubles, and prints the best time and the NLL. fitdist needs a start.
suppressMessages({library(fitdistrplus); library(actuar)})
arguments <- commandArgs(trailingOnly = TRUE)
x <- readBin(arguments[1], "double", as.integer(arguments[2]))
best <- Inf
for (round in seq_len(if (length(x) > 1e5) 1 else 5)) {
  began <- Sys.time()
  fit <- suppressWarnings(fitdist(x, "burr", start = list(shape1 = 1, shape2 = 1, scale = median(x))))
  best <- min(best, as.numeric(Sys.time() - began, units = "secs"))
}
cat(sprintf("%.6f %.6f\n", best, -fit$loglik))
