# Reference values for the registries' curves and standardised rates, from glm, Epi and epitools.
#   Rscript tests/reference/trends.R DATA_DIR OUT.json
arguments <- commandArgs(trailingOnly = TRUE)
load_data <- function(name) read.csv(file.path(arguments[1], paste0(name, ".csv")), na.strings = "")
start <- function(label) as.numeric(sub("[-+].*", "", label))

# Straight lines between the knots, continued beyond the ends. At the knots these are indicators.
tents <- function(x, knots) {
  left <- findInterval(x, knots, all.inside = TRUE)
  along <- (x - knots[left]) / diff(knots)[left]
  basis <- matrix(0, length(x), length(knots))
  basis[cbind(seq_along(x), left)] <- 1 - along
  basis[cbind(seq_along(x), left + 1)] <- along
  basis
}

# A basis, by class, for the effects that have no level and no slope over the cells.
deviations <- function(x, knots) MASS::Null(crossprod(tents(x, knots), cbind(1, x - mean(x))))

# The model in the full-rank form mu + L (a - a0) + D (c - c0) + deviations. Cells have the
# midpoints a and p, events y and a size n. The reference is the middle age and period.
curves <- function(cells, cohorts, binomial = FALSE) {
  knots <- list(a = sort(unique(cells$a)), p = sort(unique(cells$p)), c = cohorts)
  x <- list(a = cells$a, p = cells$p, c = cells$p - cells$a)
  i <- (length(knots$a) + 1) %/% 2
  j <- (length(knots$p) + 1) %/% 2
  k <- which.min(abs(cohorts - (knots$p[j] - knots$a[i])))
  a <- knots$a - knots$a[i]
  p <- knots$p - knots$p[j]
  born <- cohorts - (knots$p[j] - knots$a[i])
  bases <- Map(deviations, x, knots)
  X <- cbind(1, x$a - knots$a[i], x$c - (knots$p[j] - knots$a[i]),
             do.call(cbind, Map(function(x, k, b) tents(x, k) %*% b, x, knots, bases)))
  control <- glm.control(1e-13, 100)
  fit <- if (binomial) {
    glm(cbind(y, n - y) ~ 0 + X, quasibinomial, cells, control = control)
  } else {
    glm(y ~ 0 + X + offset(log(n)), quasipoisson, cells, control = control)
  }
  dispersion <- max(1, summary(fit)$dispersion)
  V <- dispersion * summary(fit)$cov.unscaled
  unit <- diag(ncol(X))
  owner <- c(rep("line", 3), rep(names(bases), sapply(bases, ncol)))
  dev <- Map(function(b, name) b %*% unit[owner == name, ], bases, names(bases))
  mu <- unit[1, ]; L <- unit[2, ]; D <- unit[3, ]
  plus <- function(rows, row) sweep(rows, 2, row, "+")
  local <- t(sapply(knots$a, function(age) coef(lm(X[cells$a == age, ] ~ cells$p[cells$a == age]))[2, ]))
  long <- plus(a %o% L + dev$a, mu + born[k] * D + dev$c[k, ])
  cross <- plus(a %o% (L - D) + dev$a, mu + dev$p[j, ])
  period_rr <- plus(p %o% D + dev$p, -dev$p[j, ])
  cohort_rr <- plus((born - born[k]) %o% D + dev$c, -dev$c[k, ])
  limits <- function(W, f) {
    estimate <- drop(W %*% coef(fit))
    half <- qt(0.975, df.residual(fit)) * sqrt(pmax(rowSums((W %*% V) * W), 0))
    lapply(list(estimate = estimate, lower = estimate - half, upper = estimate + half),
           function(value) unname(f(value)))
  }
  wald <- function(W) {
    found <- qr(t(zapsmall(W, 12)))
    W <- t(qr.Q(found)[, seq_len(found$rank), drop = FALSE])
    value <- W %*% coef(fit)
    chi2 <- drop(crossprod(value, solve(W %*% V %*% t(W), value)))
    c(chi2, nrow(W), pf(chi2 / nrow(W), nrow(W), df.residual(fit), lower.tail = FALSE))
  }
  tests <- sapply(list(rbind(D), dev$a, dev$p, dev$c, period_rr, cohort_rr, plus(local, -D)), wald)
  per_cent <- function(x) 100 * expm1(x)
  rate <- function(x) exp(x) * if (binomial) 1 else 1e5
  list(dispersion = dispersion, tests = list(chi2 = tests[1, ], df = tests[2, ], p_value = tests[3, ]),
       net_drift = limits(rbind(D), per_cent), local_drift = limits(local, per_cent),
       longitudinal_age = limits(long, rate), cross_sectional_age = limits(cross, rate),
       age_curve_ratio = limits(long - cross, exp),
       temporal_trend = limits(plus(p %o% D + dev$p, mu + dev$a[i, ]), rate),
       period_rr = limits(period_rr, exp), cohort_rr = limits(cohort_rr, exp),
       age_deviations = limits(dev$a, c), period_deviations = limits(dev$p, c),
       cohort_deviations = limits(dev$c, c), coefficients = limits(rbind(mu, L, D, L - D), c))
}

bladder <- with(load_data("bladder_cancer"),
                data.frame(a = start(age) + 2.5, p = start(period) + 2.5, y = deaths, n = person_years))
men <- with(subset(load_data("danish_mortality"), sex == "male"),
            data.frame(a = start(age) + 2.5, p = period + 0.5, y = deaths, n = person_years))
people <- subset(load_data("gss_vocabulary"), sex == "male" & age >= 25 & age <= 74 & !is.na(education))
graduates <- aggregate(cbind(y, n) ~ a + p, FUN = sum, with(
  people, data.frame(a = age %/% 5 * 5 + 2.5, p = year + 0.5, y = education >= 16, n = 1)))
testis <- subset(load_data("testis_cancer"), age >= 20 & age < 50 & period < 1993)
edges <- c(20, 21, 25, 30, 35, 40, 45, 50)
uneven <- aggregate(cbind(y, n) ~ a + p, FUN = sum, with(testis, data.frame(
  a = (edges[-1] - diff(edges) / 2)[findInterval(age, edges)], p = (period - 1943) %/% 5 * 5 + 1945.5,
  y = cases, n = person_years)))
holes <- with(bladder, paste(a, p) %in% c("42.5 1962.5", "62.5 1977.5", "52.5 1967.5"))

epi <- Epi::apc.fit(with(bladder, data.frame(A = a, P = p, D = y, Y = n)), model = "factor",
                    parm = "ACP", dr.extr = "1", print.AOV = FALSE)

standards <- load_data("standard_populations")
adjusted <- function(cells, name) {
  weights <- with(subset(standards, standard == name), weight[match(cells$a - 2.5, start(age))])
  found <- sapply(split(seq_along(weights), cells$p), function(at) {
    1e5 * epitools::ageadjust.direct(cells$y[at], cells$n[at], stdpop = weights[at])
  })
  lapply(list(estimate = "adj.rate", lower = "lci", upper = "uci"), function(row) unname(found[row, ]))
}

jsonlite::write_json(list(
  curves = list(
    bladder = curves(bladder, seq(1880, 1950, 5)),
    missing_cells = curves(bladder[!holes, ], seq(1880, 1950, 5)),
    empty_cohort = curves(subset(bladder, p - a < 1950), seq(1880, 1945, 5)),
    single_years = curves(men, seq(1887, 1982, 5)),
    uneven_surveys = curves(graduates, seq(1906, 1991, 5), binomial = TRUE),
    uneven_ages = curves(uneven, seq(1898, 1968, 5))),
  epi_net_drift = 100 * (epi$Drift[1, 1] - 1),
  standardised = sapply(unique(standards$standard), adjusted, cells = bladder, simplify = FALSE),
  standardised_sparse = adjusted(transform(bladder, y = y %/% 300), "segi_1960")
), arguments[2], auto_unbox = TRUE, digits = I(7), pretty = TRUE)
