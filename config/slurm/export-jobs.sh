#!/bin/sh
# export-jobs.sh FOLDER [SINCE]: writes the jobs since yesterday, or since that date, to today's file.
# The files overlap on purpose. Margay counts each run of a job once.
set -eu
# In UTC no hour comes twice.
export TZ=UTC SLURM_TIME_FORMAT=standard
folder=$1
since=${2:-$(date -d yesterday +%F)}
file=$folder/$(date +%F)${2:+-backfill}.txt

mkdir -p "$folder"
sacct --allusers --allocations --duplicates --parsable2 --starttime "$since" --endtime now \
  --format JobID,Cluster,Account,User,Partition,Start,End,ElapsedRaw,AllocCPUS,AllocTRES,State >"$folder/.new"
mv "$folder/.new" "$file"
