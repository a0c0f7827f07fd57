# Cohort models in mgcv and lme4, for the reference values and the benchmark.
# `cells` has the midpoints `age` and `period`, the outcome `y` and, for counts, the size `n`.
suppressPackageStartupMessages({
  library(mgcv)
  library(lme4)
})

rate_cells <- function(frame, width) {
  midpoint <- function(labels) as.numeric(sub("-.*", "", labels)) + width / 2
  data.frame(age = midpoint(frame$age), period = midpoint(frame$period),
             y = frame[[3]], n = frame$person_years)
}

# X_A, X_P and X_C. A cell's births span `width` years, and are shared among the cohorts.
cohort_design <- function(cells, width) {
  born <- cells$period - cells$age
  midpoints <- list(
    age = sort(unique(cells$age)), period = sort(unique(cells$period)),
    cohort = min(born) + width * (0:ceiling((max(born) - min(born)) / width))
  )
  shares <- outer(born, midpoints$cohort, function(b, m) pmax(1 - abs(b - m) / width, 0))
  list(midpoints = midpoints,
       X = list(age = 1 * outer(cells$age, midpoints$age, "=="),
                period = 1 * outer(cells$period, midpoints$period, "=="), cohort = shares))
}

bases <- function(x, prior) {
  lapply(x$midpoints, function(m) {
    if (prior == "hapc") return(diag(length(m)))
    MASS::ginv(-diff(diag(length(m))) / sqrt(diff(m) / median(diff(m))))
  })
}

random_design <- function(x, prior) Map(`%*%`, x$X, bases(x, prior))

with_mgcv <- function(cells, z, family, fixed = NULL, control = list()) {
  response <- if (family == "binomial") "cbind(y, n - y)" else "y"
  terms <- c("1", fixed, names(z), if (family == "poisson") "offset(log(n))")
  formula <- as.formula(paste(response, "~", paste(terms, collapse = " + ")))
  data <- c(z, cells[c("y", intersect("n", names(cells)), fixed)])
  if (!length(z)) return(list(abic = AIC(glm(formula, family, data))))
  fit <- gam(formula, family, data, method = "ML", control = control,
             paraPen = lapply(z, function(m) list(diag(ncol(m)))))
  h <- length(z) + 1 + length(fixed) + (family == "gaussian")
  scale <- if (family == "gaussian") fit$reml.scale else 1
  list(abic = 2 * unname(fit$gcv.ubre[1]) + 2 * h,
       variances = as.list(setNames(scale / fit$sp, names(z))), fit = fit)
}

eight_models <- function(cells, width, prior, family, x = cohort_design(cells, width)) {
  z <- random_design(x, prior)
  models <- list(G = NULL, A = 1, P = 2, C = 3, AP = 1:2, AC = c(1, 3), PC = 2:3, APC = 1:3)
  # By default mgcv stops while a variance is still on its way to zero.
  strict <- list(newton = list(conv.tol = 1e-9))
  results <- lapply(models, function(terms) with_mgcv(cells, z[terms], family, control = strict))
  fit <- results$APC$fit
  owner <- c("mean", rep(names(z), sapply(z, ncol)))
  effects <- Map(function(basis, name) {
    own <- owner == name
    list(estimate = drop(basis %*% coef(fit)[own]),
         se = sqrt(rowSums((basis %*% fit$Vp[own, own]) * basis)))
  }, bases(x, prior), names(z))
  results$APC <- c(results$APC, grand_mean = unname(coef(fit)[1]), effects)
  lapply(results, function(result) result[names(result) != "fit"])
}

# A Poisson model whose random terms have the matrices `z`. lme4 builds a model with stand-in
# factors of the right sizes, and their indicator matrices are then replaced.
with_lme4 <- function(cells, z, start = NULL) {
  data <- cells[c("y", "n")]
  for (name in names(z)) data[[name]] <- factor(rep_len(seq_len(ncol(z[[name]])), nrow(data)))
  formula <- reformulate(c("offset(log(n))", sprintf("(1 | %s)", names(z))), "y")
  model <- glFormula(formula, data, family = poisson)
  order <- names(model$reTrms$cnms)
  model$reTrms$Zt <- as(Matrix(t(do.call(cbind, z[order])), sparse = TRUE), "generalMatrix")
  if (!is.null(start)) model$reTrms$theta[] <- sqrt(start[order])
  criterion <- do.call(mkGlmerDevfun, c(model, nAGQ = 0L))
  # Short first steps keep the search in the basin where it starts.
  control <- if (is.null(start)) list() else list(rhobeg = 1e-3, rhoend = 1e-8)
  best <- optimizeGlmer(criterion, nAGQ = 0L, control = control)
  list(abic = best$fval + 2 * (length(z) + 1), variances = as.list(setNames(best$par^2, order)))
}
