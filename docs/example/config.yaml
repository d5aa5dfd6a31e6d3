# make ARGS="--configfile docs/example/config.yaml"
# The network is made up: 600 messages among 30 mailboxes, drawn from a BCCM whose blocks are the teams.
datasets:
  office:
    path: docs/example/edges.csv
    directed: true
    partitions:
      teams: docs/example/teams.csv
      departments: docs/example/departments.csv
