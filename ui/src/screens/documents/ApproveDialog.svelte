<script lang="ts">
  import { call, type WaitingVersion } from "@/api";
  import { Dialog } from "@/widgets";
  import MemberChanges from "./MemberChanges.svelte";

  const { url, waiting, onclose }: { url: string; waiting: WaitingVersion; onclose: () => void } =
    $props();

  const run = () => call("approve_document", { url, version: waiting.version });
</script>

<Dialog
  title="Approve this version"
  description="This is how it differs from the approved one. If the document changes again, that waits too."
  submit={{ label: "Approve", run }}
  {onclose}
>
  <MemberChanges changes={waiting.changes} />
</Dialog>
