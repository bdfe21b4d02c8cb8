<script lang="ts">
  import { untrack } from "svelte";
  import { call, type User } from "@/api";
  import { toast } from "@/state";
  import { Checkbox, Dialog, TextField } from "@/widgets";

  const { user, onclose }: { user?: User; onclose: () => void } = $props();
  const form = $state(
    untrack(() => ({
      id: user?.id ?? "",
      name: user?.name ?? "",
      email: user?.email ?? "",
      password: "",
    })),
  );
  let dropPassword = $state(false);

  async function run() {
    const draft = {
      name: form.name.trim() || undefined,
      email: form.email.trim() || undefined,
      password: dropPassword ? "" : form.password || undefined,
    };
    const saved = await call(user ? "edit_user" : "add_user", { id: form.id.trim(), draft });
    toast(`Saved ${saved.id}.`);
  }
</script>

<Dialog title={user ? `Edit ${user.id}` : "Add a user"} submit={{ label: "Save", run }} {onclose}>
  {#if !user}
    <TextField
      mono
      required
      label="Id"
      hint="The name to sign in with, and by default the sub of their tokens."
      bind:value={form.id}
    />
  {/if}
  <div class="pair">
    <TextField label="Name" bind:value={form.name} />
    <TextField label="Email" bind:value={form.email} />
  </div>
  {#if !dropPassword}
    <TextField
      password
      label={user?.has_password ? "New password" : "Password"}
      hint="Asked for only while the server is exposed. Eight characters at least."
      bind:value={form.password}
    />
  {/if}
  {#if user?.has_password}<Checkbox bind:checked={dropPassword}>Remove the password</Checkbox>{/if}
</Dialog>
