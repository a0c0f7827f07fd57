# Rscript tests/reference/keystage_intervals.R DATA_DIR OUT.json
# Small-sample errors and degrees of freedom of mixed models, by nlme, lmerTest and clubSandwich.
suppressPackageStartupMessages({
  library(clubSandwich)
  library(jsonlite)
  library(lmerTest)
  library(nlme)
})
arguments <- commandArgs(trailingOnly = TRUE)
read <- function(name) read.csv(file.path(arguments[1], paste0(name, ".csv")))
lengthen <- function(data, prefix, times) {
  data$id <- seq_len(nrow(data))
  rows <- lapply(times, function(t) cbind(data, t = t, y = data[[paste0(prefix, t)]]))
  rows <- do.call(rbind, rows)
  rows <- rows[!is.na(rows$y), ]
  rows[order(rows$id, rows$t), ]
}
model5 <- y ~ 0 + hour0 + drug + drug:t
mixed <- function(formula, data, method, errors = corAR1(form = ~ t | id)) {
  lme(formula, data, random = ~ 1 | id, correlation = errors, method = method)
}
errors_of <- function(model) unname(sqrt(diag(vcov(model))))

asthma <- lengthen(read("asthma"), "hour", 1:8)
depression <- lengthen(read("depression"), "month", c(0, 2, 3, 5, 8))

# lme4 has no AR(1) errors. With two measurements a subject, the two models are the same.
pairs <- subset(depression, t %in% c(0, 3) & patient <= 14)
satterthwaite <- coef(summary(lmer(y ~ treatment * t + (1 | id), pairs)))

# Whiten each series by the covariance that maximum likelihood finds, and cluster by patient.
ml <- mixed(model5, asthma, "ML")
whiten <- diag(72) %x% solve(t(chol(getVarCov(ml, "1", "marginal")[[1]])))
x <- whiten %*% model.matrix(model5, asthma)
y <- drop(whiten %*% asthma$y)
clustered <- coef_test(lm(y ~ 0 + x), vcov = "CR2", cluster = asthma$patient)

values <- list(
  asthma = list(covariance = unname(vcov(mixed(model5, asthma, "REML")))),
  depression = list(
    se = errors_of(mixed(y ~ treatment * t, depression, "REML", corCAR1(form = ~ t | id)))
  ),
  pairs = list(se = unname(satterthwaite[, "Std. Error"]), df = unname(satterthwaite[, "df"])),
  clustered = list(se = clustered$SE, df = clustered$df_Satt)
)
write_json(values, arguments[2], auto_unbox = TRUE, digits = 8, pretty = TRUE)
