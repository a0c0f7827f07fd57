# Arguments: DATA_DIR OUT.json, then the files of the large trial's numbers and of its factors.
suppressPackageStartupMessages({
  library(jsonlite)
  library(mice)
})
arguments <- commandArgs(trailingOnly = TRUE)

changes <- function(y) y - cbind(0, y[, -ncol(y)])
contributions <- function(y, factors, data) {
  data$changes <- changes(y)
  model <- manova(terms(reformulate(factors, "changes"), keep.order = TRUE), data)
  t(sapply(summary(model)$SS, rowSums))
}

trial <- read.csv(arguments[4])
numbers <- matrix(readBin(arguments[3], "double", 11 * nrow(trial)), ncol = 11, byrow = TRUE)
trial$age <- numbers[, 11]
y <- numbers[, 1:10]
large <- timed(function() contributions(y, "arm * site + age", trial), least = 3)
rm(trial, numbers, y)

depression <- read.csv(file.path(arguments[1], "depression.csv"), stringsAsFactors = TRUE)[-1]
imputation <- timed(function() mice(depression, m = 20, maxit = 5, seed = 1, printFlag = FALSE))
tables <- lapply(complete(imputation$answer, "all"), function(data) {
  contributions(as.matrix(data[4:8]), "treatment + drug + length", data)
})
imputation$answer <- Reduce(`+`, tables) / length(tables)

write_json(list(large = large, imputation = imputation), arguments[2], auto_unbox = TRUE, digits = NA)
