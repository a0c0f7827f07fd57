# The values of askf.json, from the bundled data: Rscript askf.R DATA_DIR OUT.json
# An unbounded link is fitted by glm. Pearson's f and moment equality both confine the fitted
# counts to a plane, on which a zero may be reached, and are fitted by an interior-point method.
library(jsonlite)
arguments <- commandArgs(trailingOnly = TRUE)

# F = f' and its derivative.
derivatives <- list(
  "(1-t)^2" = list(function(t) 2 * t - 2, function(t) 2 + 0 * t),
  "t*log(t)" = list(function(t) log(t) + 1, function(t) 1 / t),
  "-log(t)" = list(function(t) -1 / t, function(t) t^-2),
  "(1-sqrt(t))^2" = list(function(t) 1 - t^-0.5, function(t) t^-1.5 / 2)
)

link_of <- function(f) {
  first <- derivatives[[f]][[1]]
  second <- derivatives[[f]][[2]]
  G <- function(p) first(2 * p) - first(2 * (1 - p))
  slope <- function(p) 2 * second(2 * p) + 2 * second(2 * (1 - p))
  inverse <- function(eta) {
    sapply(eta, function(x) uniroot(function(p) G(p) - x, c(1e-14, 1 - 1e-14), tol = 1e-15)$root)
  }
  structure(class = "link-glm", list(
    linkfun = G, linkinv = inverse, mu.eta = function(eta) 1 / slope(inverse(eta)),
    valideta = function(eta) TRUE, name = f, slope = slope
  ))
}

test <- function(n, fitted, df) {
  g2 <- 2 * sum((n * log(n / fitted))[n > 0])
  list(g2 = g2, df = df, p_value = pchisq(g2, df, lower.tail = FALSE))
}

# Maximise sum(n log m) over m = origin + directions %*% beta >= 0. A count mu is added to every
# cell, which keeps m positive, and is then brought down to nothing.
on_a_plane <- function(n, origin, directions) {
  beta <- numeric(ncol(directions))
  m <- origin
  for (mu in 10^-seq(0, 10, 0.5)) {
    for (iteration in 1:50) {
      step <- qr.solve(directions * sqrt(n + mu) / m, sqrt(n + mu), tol = 1e-15)
      while (any(directions %*% step < -0.9 * m)) step <- step / 2
      beta <- beta + step
      m <- drop(m + directions %*% step)
    }
  }
  list(beta = beta, m = m)
}

asymmetry <- function(counts, u, f, k) {
  upper <- upper.tri(counts) & counts + t(counts) > 0
  above <- counts[upper]
  below <- t(counts)[upper]
  total <- above + below
  head <- list(f = f, k = k)
  if (k == 0) return(c(head, test(c(above, below), c(total, total) / 2, length(total))))

  products <- sapply(1:k, function(h) sapply(u, function(x) prod(x - u[1:h])))
  z <- products[row(counts)[upper], , drop = FALSE] - products[col(counts)[upper], , drop = FALSE]
  link <- link_of(f)
  if (f == "(1-t)^2") { # G(p) = 8p - 4
    found <- on_a_plane(c(above, below), c(total, total) / 2, rbind(total * z, -total * z) / 8)
    alpha <- found$beta
    p <- found$m[seq_along(total)] / total
  } else {
    control <- glm.control(epsilon = 1e-14, maxit = 1000)
    model <- glm(cbind(above, below) ~ 0 + z, binomial(link), start = numeric(k), control = control)
    stopifnot(model$converged)
    alpha <- unname(coef(model))
    p <- fitted(model)
  }
  boundary <- min(p, 1 - p) < 1e-7
  fit <- test(c(above, below), c(total * p, total * (1 - p)), length(total) - k)
  fit <- c(head, fit, list(alpha = I(alpha), boundary = boundary))
  if (!boundary) {
    information <- crossprod(z, z * total / (p * (1 - p) * link$slope(p)^2))
    fit$se <- I(sqrt(diag(solve(information))))
  }
  fit
}

moment_equality <- function(counts, u, k) {
  gaps <- sapply(1:k, function(h) c(outer(u^h, u^h, "-")))
  directions <- qr.Q(qr(cbind(1, gaps)), complete = TRUE)[, -(0:k + 1)]
  uniform <- rep(mean(counts), length(counts))
  c(list(k = k), test(c(counts), on_a_plane(c(counts), uniform, directions)$m, k))
}

# S, CS, DPS and QS are Poisson log-linear models of the cells in the pairs that hold an observation.
classical <- function(counts) {
  counts <- unname(counts)
  used <- row(counts) != col(counts) & counts + t(counts) > 0
  i <- row(counts)[used]
  j <- col(counts)[used]
  dummies <- function(x) outer(x, unique(x), "==") + 0
  pair <- dummies(paste(pmin(i, j), pmax(i, j)))
  terms <- list(S = NULL, CS = i < j, DPS = dummies(j - i) * (i < j), QS = dummies(i))
  fits <- lapply(terms, function(term) {
    design <- cbind(pair, term)
    basis <- qr(design)
    design <- design[, basis$pivot[seq_len(basis$rank)]]
    control <- glm.control(epsilon = 1e-12, maxit = 100)
    model <- suppressWarnings(glm(counts[used] ~ 0 + design, poisson, control = control))
    expected <- replace(counts, used, fitted(model))
    list(g2 = deviance(model), df = df.residual(model), expected = round(expected, 4))
  })
  d <- rowSums(counts) - colSums(counts)
  V <- diag(rowSums(counts) + colSums(counts)) - counts - t(counts)
  r <- nrow(counts)
  fits$MH <- list(g2 = moment_equality(counts, 1:r, r - 1)$g2, df = qr(V)$rank)

  a <- counts[used]
  b <- t(counts)[used]
  share <- function(chosen) {
    found <- binom.test(sum(a[chosen]), sum(a[chosen] + b[chosen]))
    list(share = c(found$estimate[[1]], found$conf.int), exact_p = found$p.value)
  }
  sides <- matrix(c(0, sum(b[i < j]), sum(a[i < j]), 0), 2)
  bowker <- if (all(used | diag(r))) mcnemar.test(counts, correct = FALSE)$statistic[[1]] else
    sum((a - b)^2 / (a + b)) / 2 # mcnemar.test gives NaN for an empty pair
  distances <- sort(unique(abs(j - i)))
  list(
    counts = counts, models = fits, all = share(i < j),
    distances = setNames(lapply(distances, function(x) share(j - i == x)$share), distances),
    x2 = c(bowker, mcnemar.test(sides, correct = FALSE)$statistic[[1]], d %*% MASS::ginv(V) %*% d)
  )
}

bundled <- function(name) {
  as.matrix(read.csv(file.path(arguments[1], paste0(name, ".csv")), row.names = 1))
}

by_rows <- function(...) matrix(c(...), sqrt(length(c(...))), byrow = TRUE)

tables <- list(
  vision = bundled("vision"),
  occupational_status = bundled("occupational_status"),
  multiple_sclerosis = bundled("multiple_sclerosis"),
  two_by_two = by_rows(794, 150, 86, 570),
  empty_band = by_rows(9, 7, 0, 4, 3, 9, 8, 0, 0, 2, 9, 5, 1, 0, 6, 9),
  unused_category = by_rows(9, 0, 7, 4, 0, 0, 0, 0, 3, 0, 9, 5, 1, 0, 6, 9),
  perfect_agreement_in_one = by_rows(9, 7, 4, 0, 3, 9, 8, 0, 1, 2, 9, 0, 0, 0, 0, 9),
  disconnected = by_rows(9, 7, 0, 0, 3, 9, 0, 0, 0, 0, 9, 2, 0, 0, 6, 9),
  one_way = by_rows(10, 4, 2, 0, 10, 3, 0, 0, 10)
)

models <- function(name, scores = NULL) {
  counts <- bundled(name)
  u <- if (is.null(scores)) seq_len(nrow(counts)) else scores
  cases <- expand.grid(k = 0:3, f = names(derivatives), stringsAsFactors = FALSE)
  list(
    scores = u,
    asymmetry = Map(function(k, f) asymmetry(counts, u, f, k), cases$k, cases$f),
    moment_equality = lapply(1:3, function(k) moment_equality(counts, u, k))
  )
}

values <- list(
  vision = models("vision"),
  vision_uneven_scores = models("vision", c(0, 1, 3, 7)),
  occupational_status = models("occupational_status"),
  multiple_sclerosis = models("multiple_sclerosis"),
  classical = lapply(tables, classical)
)
write_json(values, arguments[2], auto_unbox = TRUE, digits = NA)
