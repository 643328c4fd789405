# Rscript run.R FOLDER: time the task in FOLDER/task.R, and write what it found beside it.

here <- dirname(gsub("~+~", " ", sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE)),
  fixed = TRUE
))
invisible(compiler::setCompilerOptions(optimize = 3))
source(file.path(here, "models.R"))
source(file.path(here, "methods.R"))
setwd(commandArgs(trailingOnly = TRUE))
task <- dget("task.R")
model <- differentiated(models[[task$model]], length(task$truth))
save_table <- function(name, rows) write.csv(do.call(rbind, rows), name, row.names = FALSE)

timed <- function(inputs, work) {
  started <- proc.time()
  results <- lapply(inputs, work)
  list(results = results, seconds = sum((proc.time() - started)[1:2]) / length(inputs))
}

set.seed(1)
# The first calls load the packages and compile to byte code, so they are not timed.
invisible(replicate(2, one_replicate(task, model)))
rounds <- lapply(seq_len(task$rounds), function(round) {
  timed(seq_len(task$replicates), function(i) one_replicate(task, model))
})
replicates <- do.call(c, lapply(rounds, `[[`, "results"))
samples <- replicate(2000, life_test(task$test, function(h) model$time_of_hazard(h, task$truth)), FALSE)
samples[seq_along(replicates)] <- lapply(replicates, `[[`, "sample")
fits <- sapply(rounds, function(round) {
  timed(samples[1:100], function(sample) maximum(model, sample, log(task$truth), model$free))$seconds
})

save_table("seconds.csv", list(data.frame(replicate = sapply(rounds, `[[`, "seconds"), fit = fits)))
save_table("samples.csv", lapply(seq_along(samples), function(i) {
  with(samples[[i]], data.frame(
    replicate = i - 1, time = sprintf("%.17g", c(x, w)),
    failed = seq_along(c(x, w)) <= length(x), count = c(rep(1, length(x)), n)
  ))
}))
save_table("estimates.csv", lapply(seq_along(replicates), function(i) {
  with(replicates[[i]], do.call(rbind, lapply(names(estimates), function(name) {
    values <- as.matrix(estimates[[name]])
    data.frame(
      replicate = i - 1, estimator = name, quantity = labels[row(values)],
      part = c(col(values)) - 1, value = c(values)
    )
  })))
}))
writeBin(unlist(lapply(replicates, `[[`, "chain")), "chains.bin")
