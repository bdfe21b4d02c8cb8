<script lang="ts">
  import { call, type User } from "@/api";
  import { Braces, KeyRound, Lock, Pencil, Plus, Trash2, TriangleAlert, UsersRound } from "@/icons";
  import { ClaimsDialog } from "@/oauth";
  import { confirm, href, live, route, useServer, whole } from "@/state";
  import { visible } from "@/text/visible";
  import { includes } from "@/text/words";
  import { Badge, Button, Empty, Search, Table, Time, Toolbar, TwoLines } from "@/widgets";
  import UserDialog from "./UserDialog.svelte";

  const server = useServer();
  let search = $state("");
  let editing = $state.raw<User>();
  let editingClaims = $state.raw<User>();
  const rows = whole(live("list_users"), ({ id, name, email, subject }) =>
    includes(`${id} ${name} ${email} ${subject ?? ""}`, search),
  );

  function remove({ id }: User) {
    confirm({
      title: `Remove ${id}?`,
      consequence:
        "Their sessions, grants and consents end, and every client that acts for them is signed out.",
      action: "Remove",
      run: () => call("remove_user", { id }),
      done: `Removed ${id}.`,
    });
  }
</script>

{#snippet person(user: User)}
  <span class="avatar" aria-hidden="true">{[...user.name][0]}</span>
  <TwoLines title={user.name} detail={user.email} />
{/snippet}
{#snippet id(user: User)}<code class="truncate">{user.id}</code>{/snippet}
{#snippet claims({ subject, claims }: User)}
  {@const names = visible([...(subject ? ["sub"] : []), ...Object.keys(claims)].join(", "))}
  {#if names}
    <code class="truncate" title={names}>{names}</code>
  {:else}
    <span class="muted">none</span>
  {/if}
{/snippet}
{#snippet password(user: User)}
  {#if user.has_password}
    <Badge icon={Lock} label="Set" />
  {:else if server.status.exposure}
    <Badge
      tone="warn"
      icon={TriangleAlert}
      label="Not set"
      title="An exposed server asks for a password"
    />
  {:else}
    <span class="muted">not needed</span>
  {/if}
{/snippet}
{#snippet created(user: User)}<Time muted at={user.created_at} />{/snippet}
{#snippet buttons(user: User)}
  <Button
    small
    variant="ghost"
    icon={KeyRound}
    label="Grants of {user.id}"
    href={href("tokens", { user: user.id })}
  />
  <Button
    small
    variant="ghost"
    icon={Braces}
    label="Claims of {user.id}"
    onclick={() => (editingClaims = user)}
  />
  <Button
    small
    variant="ghost"
    icon={Pencil}
    label="Edit {user.id}"
    onclick={() => (editing = user)}
  />
  <Button
    small
    variant="ghost"
    icon={Trash2}
    label="Remove {user.id}"
    onclick={() => remove(user)}
  />
{/snippet}

<Toolbar>
  <Search label="Search users" bind:value={search} />
  {#snippet actions()}
    <Button variant="primary" icon={Plus} onclick={() => route.set({ dialog: "new" })}>
      Add a user
    </Button>
  {/snippet}
</Toolbar>

<Table
  tall
  label="Users"
  {rows}
  key={(user) => user.id}
  columns={[
    { label: "User", cell: person },
    { label: "Id", cell: id, width: 110 },
    { label: "Claims", cell: claims },
    { label: "Password", cell: password, width: 100 },
    { label: "Created", cell: created, width: 72, from: 760 },
    { label: "Actions", cell: buttons, width: 120, quiet: true },
  ]}
>
  {#snippet empty()}
    <Empty
      icon={UsersRound}
      title={search ? "No user matches" : "No users"}
      text="Add a user, so that someone can sign in."
    />
  {/snippet}
</Table>

{#if editing}
  <UserDialog user={editing} onclose={() => (editing = undefined)} />
{:else if editingClaims}
  <ClaimsDialog
    owner={{ user: editingClaims.id }}
    saved={editingClaims}
    onclose={() => (editingClaims = undefined)}
  />
{:else if route.params.dialog === "new"}
  <UserDialog onclose={() => route.set({ dialog: null })} />
{/if}

<style>
  .avatar {
    display: grid;
    flex: none;
    place-content: center;
    width: var(--control);
    height: var(--control);
    margin-right: var(--s1);
    border-radius: 50%;
    background: var(--pressed);
    font-weight: var(--bold);
    text-transform: uppercase;
  }
</style>
