# Reference values for the cohort models, from mgcv, lme4 and glm.
#   Rscript tests/reference/apc.R DATA_DIR OUT.json
arguments <- commandArgs(trailingOnly = TRUE)
script <- sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "apc_models.R"))
load_data <- function(name) read.csv(file.path(arguments[1], paste0(name, ".csv")), na.strings = "")

classical <- function(cells, x) {
  d <- transform(cells, A = factor(age), P = factor(period), C = factor(period - age))
  fit <- function(terms) {
    glm(reformulate(c(terms, "offset(log(n))"), "y"), poisson, d)
  }
  fits <- lapply(list(A = "A", Ad = c("A", "period"), AP = c("A", "P"), AC = c("A", "C"),
                      APC = c("A", "P", "C")), fit)
  eta <- fits$APC$linear.predictors - log(d$n)
  coding <- lapply(x$X, function(m) contr.sum(ncol(m)))
  shortest <- MASS::ginv(cbind(1, do.call(cbind, Map(`%*%`, x$X, coding)))) %*% eta
  owner <- factor(rep(names(coding), sapply(coding, ncol)), names(coding))
  effects <- Map(function(m, b) drop(unname(m %*% b)), coding, split(shortest[-1], owner))
  slope <- function(y, t) unname(coef(lm(y ~ t))[2])
  slopes <- Map(slope, effects, x$midpoints)
  local <- sapply(split(seq_along(eta), d$age), function(i) slope(eta[i], d$period[i]))
  list(deviance = lapply(fits, deviance), df = lapply(fits, df.residual),
       intrinsic_estimator = effects,
       second_differences = lapply(effects, diff, differences = 2),
       net_drift_percent_per_year = 100 * expm1(slopes$period + slopes$cohort),
       local_drift_percent_per_year = unname(100 * expm1(local)))
}

counts_glm <- function(design, cells, family) {
  if (family()$link == "logit") return(glm(cbind(y, n - y) ~ 0 + design, family, cells))
  glm(y ~ 0 + design + offset(log(n)), family, cells)
}

# Standard errors of what is identified. They do not depend on which columns glm drops.
classical_errors <- function(cells, x, family = poisson) {
  design <- cbind(1, do.call(cbind, x$X))
  fit <- counts_glm(design, cells, family)
  covariance <- vcov(fit)
  covariance[is.na(covariance)] <- 0
  owner <- c("mean", rep(names(x$X), sapply(x$X, ncol)))
  pick <- lapply(setNames(nm = names(x$X)), function(name) diag(length(owner))[owner == name, ])
  se <- function(weights) sqrt(rowSums((weights %*% covariance) * weights))
  slope <- function(rows, t) crossprod(t - mean(t), rows) / sum((t - mean(t))^2)
  slopes <- Map(slope, pick, x$midpoints)
  ages <- split(seq_len(nrow(cells)), cells$age)
  list(second_differences = lapply(pick, function(rows) se(diff(rows, differences = 2))),
       net_drift = se(slopes$period + slopes$cohort),
       local_drift = unname(sapply(ages, function(i) se(slope(design[i, ], cells$period[i])))))
}

# The same with an estimated dispersion, and the F tests of anova.
quasi <- function(cells, family) {
  x <- cohort_design(cells, 5)
  drift <- cells$period - mean(cells$period)
  designs <- with(x$X, list(A = age, Ad = cbind(age, drift), AP = cbind(age, period),
                            AC = cbind(age, cohort), APC = cbind(age, period, cohort)))
  fits <- lapply(designs, counts_glm, cells, family)
  tested <- function(larger, smaller) {
    table <- anova(fits[[smaller]], fits[[larger]], fits$APC, test = "F")
    log(table[["Pr(>F)"]][2])
  }
  list(dispersion = summary(fits$APC)$dispersion, df = df.residual(fits$APC),
       quantile = qt(0.975, df.residual(fits$APC)),
       log_p = Map(tested, c(Ad = "Ad", AP = "AP", AC = "AC", APC = "APC"), c("A", "Ad", "Ad", "AC")),
       errors = classical_errors(cells, x, family))
}

survey_cells <- function(people, y) {
  data.frame(age = 5 * (people$age %/% 5) + 2.5, period = people$year + 0.5, y = y)
}

yang_land <- function(people) {
  people <- na.omit(people[c("year", "age", "sex", "education", "vocabulary")])
  born <- people$year - people$age
  people$cohort <- (born - min(born)) %/% 5
  fit <- lmer(vocabulary ~ age + I(age^2) + sex + education + (1 | year) + (1 | cohort),
              people, REML = FALSE)
  parts <- as.data.frame(VarCorr(fit))
  list(rows = nrow(people), abic = AIC(fit), fixed = as.list(fixef(fit)),
       variances = as.list(setNames(parts$vcov, parts$grp)))
}

# Men and women, each with departures from the common age and cohort walks.
by_sex <- function(adults) {
  rows <- cbind(survey_cells(adults, adults$education >= 16), male = adults$sex == "male", n = 1)
  cells <- aggregate(cbind(y, n) ~ age + period + male, rows, sum)
  x <- cohort_design(cells, 5)
  z <- random_design(x, "bapc")
  sign <- ifelse(cells$male, 1, -1) / sqrt(2)
  z <- c(z, list(group_age = sign * z$age, group_cohort = sign * z$cohort))
  with_mgcv(cells, z, "binomial", fixed = "male")[c("abic", "variances")]
}

# Cells whose age classes [from, to) change between surveys. Each matrix counts half-years of age.
changing_design <- function(cells, width) {
  half_years <- Map(function(from, to) seq(from + 0.25, to, 0.5), cells$from, cells$to)
  shares <- function(points, cuts) {
    t(sapply(points, function(p) tabulate(findInterval(p, cuts), length(cuts) - 1) / length(p)))
  }
  births <- Map(`-`, cells$period, half_years)
  cuts <- list(age = sort(unique(c(cells$from, cells$to))),
               cohort = seq(min(cells$period - cells$to), max(unlist(births)) + width, width))
  middle <- lapply(cuts, function(x) (x[-1] + x[-length(x)]) / 2)
  periods <- sort(unique(cells$period))
  list(midpoints = list(age = middle$age, period = periods, cohort = middle$cohort),
       X = list(age = shares(half_years, cuts$age), period = 1 * outer(cells$period, periods, "=="),
                cohort = shares(births, cuts$cohort)))
}

# Graduates in classes between the cuts `early` before 1990, and `late` from then on.
changing_classes <- function(men, early, late, width) {
  end <- function(side) {
    ifelse(men$year < 1990, early[findInterval(men$age, early) + side],
           late[findInterval(men$age, late) + side])
  }
  rows <- data.frame(from = end(0), to = end(1), period = men$year + 0.5, y = men$education >= 16, n = 1)
  cells <- aggregate(cbind(y, n) ~ from + to + period, rows, sum)
  x <- changing_design(cells, width)
  drift <- cells$period - mean(cells$period)
  designs <- with(x$X, list(A = age, Ad = cbind(age, drift), AP = cbind(age, period),
                            AC = cbind(age, cohort), APC = cbind(age, period, cohort)))
  # glm's own pivoting misses some aliased columns when the entries are shares.
  independent <- function(m) with(svd(m), u[, d > 1e-9 * d[1]])
  fits <- lapply(lapply(designs, independent), counts_glm, cells, binomial)
  list(bapc = eight_models(cells, width, "bapc", "binomial", x),
       hapc = eight_models(cells, width, "hapc", "binomial", x),
       deviance = lapply(fits, deviance), df = lapply(fits, df.residual))
}

bladder <- rate_cells(load_data("bladder_cancer"), 5)
x <- cohort_design(bladder, 5)
walks <- random_design(x, "bapc")
overdispersed <- c(walks, list(overdispersion = diag(nrow(bladder))))
near <- function(period) c(age = 0.63, period = period, cohort = 0.015, overdispersion = 4e-4)
interaction <- t(sapply(seq_len(nrow(bladder)), function(i) walks$age[i, ] %x% walks$period[i, ]))
testis <- rate_cells(load_data("testis_cancer"), 1)

mortality <- with(load_data("danish_mortality"), data.frame(
  age = as.numeric(sub("-.*", "", age)) + 2.5, period = period + 0.5, y = deaths, n = person_years, sex
))
women <- transform(subset(mortality, sex == "female"), n = round(n))

people <- load_data("gss_vocabulary")
adults <- subset(people, age >= 25 & age <= 74 & !is.na(education))
men <- subset(adults, sex == "male")
graduates <- aggregate(cbind(y, n) ~ age + period,
                       cbind(survey_cells(men, men$education >= 16), n = 1), sum)
scored <- subset(people, age >= 20 & age <= 79 & !is.na(vocabulary))

values <- list(
  bladder_cancer = list(
    bapc = eight_models(bladder, 5, "bapc", "poisson"),
    hapc = eight_models(bladder, 5, "hapc", "poisson"),
    # This criterion has two minima, and lme4 stops in the one nearer its start.
    bapc_APC_overdispersion = with_lme4(bladder, overdispersed, near(period = 5e-3)),
    bapc_APC_overdispersion_lowest = with_lme4(bladder, overdispersed, near(period = 1e-4)),
    bapc_AP_interaction = with_lme4(bladder, c(walks[1:2], list(interaction = interaction))),
    bapc_gaussian_log_rate = eight_models(transform(bladder, y = log(y / n)), 5, "bapc", "gaussian"),
    classical = classical(bladder, x),
    classical_errors = classical_errors(bladder, x),
    quasi = quasi(bladder, quasipoisson)
  ),
  testis_cancer = list(bapc = eight_models(testis, 1, "bapc", "poisson")),
  danish_mortality = list(men = quasi(subset(mortality, sex == "male"), quasipoisson),
                          women = quasi(women, quasibinomial)),
  gss_degree_men = list(
    bapc = eight_models(graduates, 5, "bapc", "binomial"),
    hapc = eight_models(graduates, 5, "hapc", "binomial")
  ),
  gss_changing_ages = list(
    nested = changing_classes(men, seq(25, 75, 10), seq(25, 75, 5), 5),
    staggered = changing_classes(men, c(25, seq(30, 70, 10), 75), seq(25, 75, 10), 10)
  ),
  gss_degree_by_sex = by_sex(adults),
  gss_vocabulary = list(
    bapc = eight_models(survey_cells(scored, scored$vocabulary), 5, "bapc", "gaussian"),
    yang_land = yang_land(people)
  )
)
jsonlite::write_json(values, arguments[2], auto_unbox = TRUE, digits = NA)
