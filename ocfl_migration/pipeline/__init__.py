"""One object, stage by stage. `stages.ObjectPipeline` runs them in this order; start reading there.

open_object    opens the object and finds its owner; for a run, repairs what earlier runs have left
content        validates it, and makes its files readable
index          identifies what has no index line, or one that is `unsettled`
select, plan   give each file its rule, and group the files into a `Plan` of `Job`s
plan_merges    plans each folder that is merged into one file; `plan_redo` plans what is made again
arrange        takes a plan through the next six
  find_links     reads what the `documents` say of other files, with `bags`, `claims` and `search_net`
  run_jobs       has the workers convert and verify: a `JobResult` for each job
  originals      decides which names leave the head state
  name_outputs   names the outputs: a `StateChange` for each source name
  keep_links     holds back or keeps what references and packages need: an `Arrangement`
  rewrite_links  has the workers rewrite the documents, with new `checksums`
build_version  puts the outputs, the records and what is `for_owner` into an `Update`, for `store.commit`
outcomes       gives each file its `FileResult`
missing_tools  in a plan, marks the files whose route lacks a program
"""
