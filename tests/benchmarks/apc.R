# Times mgcv and lme4. Building their model matrices is not counted; ours is.
arguments <- commandArgs(trailingOnly = TRUE)
source(arguments[3])
load_cells <- function(name, width) {
  rate_cells(read.csv(file.path(arguments[1], paste0(name, ".csv"))), width)
}

eight <- function(cells, width, ...) {
  z <- random_design(cohort_design(cells, width), "bapc")
  models <- list(G = NULL, A = 1, P = 2, C = 3, AP = 1:2, AC = c(1, 3), PC = 2:3, APC = 1:3)
  timed(function() lapply(models, function(terms) with_mgcv(cells, z[terms], "poisson")$abic), ...)
}

hierarchical <- function(cells) {
  cells$cohort <- cells$period - cells$age
  formula <- y ~ offset(log(n)) + (1 | age) + (1 | period) + (1 | cohort)
  timed(function() list(APC = AIC(glmer(formula, cells, poisson, nAGQ = 0))))
}

testis <- load_cells("testis_cancer", 1)
results <- list(
  testis = eight(testis, 1, least = 2),
  bladder = eight(load_cells("bladder_cancer", 5), 5),
  hapc = hierarchical(testis)
)
jsonlite::write_json(results, arguments[2], auto_unbox = TRUE, digits = NA)
