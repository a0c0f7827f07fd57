# Rscript tests/reference/keystage.R DATA_DIR OUT.json
# Key-factor/key-stage tables by manova and car, the two mixed models by nlme, imputation by mice.
suppressPackageStartupMessages({
  library(car)
  library(jsonlite)
  library(mice)
  library(nlme)
})
arguments <- commandArgs(trailingOnly = TRUE)
read <- function(name) {
  read.csv(file.path(arguments[1], paste0(name, ".csv")), stringsAsFactors = TRUE)
}

# The multivariate regression of (y1, y2 - y1, ...) on the factors, in the order given.
regress_changes <- function(data, prefix, factors) {
  y <- as.matrix(data[startsWith(names(data), prefix)])
  data$changes <- y - cbind(0, y[, -ncol(y)])
  lm(terms(reformulate(factors, "changes"), keep.order = TRUE), data)
}
row_sums <- function(matrices) lapply(matrices, function(m) unname(rowSums(m)))
type1 <- function(model) row_sums(summary(manova(model))$SS)
both_types <- function(model) {
  list(type1 = type1(model), type2 = row_sums(Anova(model, type = 2)$SSP))
}

asthma <- read("asthma")
later <- do.call(rbind, lapply(1:8, function(t) {
  data.frame(
    id = seq_len(nrow(asthma)), drug = asthma$drug, hour0 = asthma$hour0, t = t,
    y = asthma[[paste0("hour", t)]]
  )
}))
mixed <- function(formula, data) {
  lme(formula, data, random = ~ 1 | id, correlation = corAR1(form = ~ t | id), method = "ML")
}
describe <- function(model, profiled = 0) {
  list(
    aic = AIC(model) + 2 * profiled,
    fixed = as.list(fixef(model)),
    subject_variance = getVarCov(model)[1, 1],
    ar1_variance = sigma(model)^2,
    ar1_correlation = unname(coef(model$modelStruct$corStruct, unconstrained = FALSE))
  )
}
# Model (8) is linear once b2 is fixed, so b2 is profiled and then counted in the AIC.
model8 <- function(b2) {
  mixed(gain ~ 0 + drug:x, transform(later, gain = y - hour0, x = 1 - b2 * (t - 1)))
}
b2 <- optimize(function(b2) -logLik(model8(b2)), c(0, 0.3), tol = 1e-7)$minimum

imputations <- 400
imputed <- mice(read("depression")[-1], imputations, method = "pmm", seed = 1, printFlag = FALSE)
tables <- lapply(complete(imputed, "all"), function(data) {
  type1(regress_changes(data, "month", "treatment + drug + length"))
})
across_imputations <- function(statistic) {
  sapply(names(tables[[1]]), simplify = FALSE, function(term) {
    apply(sapply(tables, `[[`, term), 1, statistic)
  })
}

values <- list(
  asthma = c(
    both_types(regress_changes(asthma, "hour", "drug")),
    list(
      equation5 = describe(mixed(y ~ 0 + hour0 + drug + drug:t, later)),
      equation8 = c(describe(model8(b2), profiled = 1), b2 = b2)
    )
  ),
  respiratory = both_types(regress_changes(
    read("respiratory"), "visit",
    "factor(clinic) + treatment + sex + age + factor(clinic):treatment"
  )),
  depression = list(
    imputations = imputations,
    mean = across_imputations(mean),
    sd_between_imputations = across_imputations(sd)
  )
)
write_json(values, arguments[2], auto_unbox = TRUE, digits = NA, pretty = TRUE)
