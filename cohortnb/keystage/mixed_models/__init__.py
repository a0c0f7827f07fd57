"""Mixed models. Repeated measurements and a mean enter; a maximum likelihood fit leaves."""
