"""One object, stage by stage. `stages.ObjectPipeline` runs them in this order; start reading there.

content        opens and validates the object
index          identifies what has no index line
select, plan   give each file its rule, and group the files into a `Plan` of `Job`s
plan_merges    plans each folder that is merged into one file; `plan_redo` plans what is made again
run_jobs       has the workers convert and verify: a `JobResult` for each job
originals      decides which names leave the head state
name_outputs   names the outputs: a `StateChange` for each source name
keep_links     holds back or keeps what references need: an `Arrangement`
rewrite_links  has the workers find and rewrite references
build_version  puts the outputs and records into an `Update`, for `store.commit`
outcomes       gives each file its `FileResult`
missing_tools  in a plan, marks the files whose route lacks a program
"""
