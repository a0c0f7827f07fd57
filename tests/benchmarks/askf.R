# Arguments: DATA_DIR OUT.json [confint].
# With t log t and k = 1, ASk[f] is a logistic regression for the
# pairs of opposite cells. That is glm's quickest form: 28 rows and one coefficient.
library(jsonlite)
arguments <- commandArgs(trailingOnly = TRUE)

counts <- as.matrix(read.csv(file.path(arguments[1], "occupational_status.csv"), row.names = 1))
fit <- function() {
  upper <- upper.tri(counts)
  distance <- (row(counts) - col(counts))[upper]
  model <- glm(cbind(counts[upper], t(counts)[upper]) ~ 0 + distance, binomial)
  if (length(arguments) > 2) return(unname(suppressMessages(confint(model))))
  unname(c(deviance(model), coef(model), sqrt(vcov(model))))
}
write_json(timed(fit), arguments[2], auto_unbox = TRUE, digits = NA)
