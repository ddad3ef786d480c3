"""A TSX file for the toy pair, and rules to put in it."""

TSX = """<?xml version="1.0" encoding="UTF-8"?>
<tagger name="toy"><tagset>
  <def-label name="MY" closed="true"><!-- why not --><tags-item lemma="my" tags="det"/></def-label>
  <def-label name="DET" closed="true"><tags-item tags="det"/></def-label>
  <def-label name="NOUN"><tags-item tags="n.*"/></def-label>
  <def-label name="VERB"><tags-item tags="vblex.*"/></def-label>
  <def-label name="OTHER"><tags-item tags="prn.*"/><tags-item tags="adv"/></def-label>
  <def-mult name="BOTH"><sequence><label-item label="VERB"/><tags-item tags="prn.*"/></sequence></def-mult>
</tagset>{rules}</tagger>"""
NO_NOUN = (
    '<forbid><label-sequence><label-item label="MY"/><label-item label="NOUN"/></label-sequence></forbid>'
)
ONLY_VERB = (
    '<enforce-rules><enforce-after label="MY"><label-set><label-item label="VERB"/></label-set>'
    "</enforce-after></enforce-rules>"
)
