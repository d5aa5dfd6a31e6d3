"""The replication article. article.md is its one text, which `writing` fills in and gives as Markdown and as a page."""
