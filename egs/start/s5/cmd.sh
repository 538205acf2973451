# shellcheck shell=bash
# Where jobs run. --cmd overrides this.
#   cmd="slurm --time 4:00:00"   Slurm, through conf/slurm.conf
#   cmd=/path/to/queue.pl        Grid Engine, through Kaldi's launcher
export cmd=local
