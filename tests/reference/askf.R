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

models <- function(name, scores = NULL) {
  counts <- as.matrix(read.csv(file.path(arguments[1], paste0(name, ".csv")), row.names = 1))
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
  multiple_sclerosis = models("multiple_sclerosis")
)
write_json(values, arguments[2], auto_unbox = TRUE, digits = NA)
