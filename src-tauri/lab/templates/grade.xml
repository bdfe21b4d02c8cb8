<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="anteroom grade" tests="{{ grade.scenarios.len() }}" failures="{{ grade.count(Mark::Failed) }}" errors="0" skipped="{{ grade.count(Mark::NotReached) }}">
  {%- for result in grade.scenarios %}
    <testcase classname="anteroom.grade" name="{{ result.name }}">
    {%- let summary = anteroom_core::text::visible(result.summary) %}
    {%- if result.verdict == Mark::Failed %}
      <failure message="{{ summary }}">{{ result.lines().join("\n") }}</failure>
    {%- else %}
      {%- if result.verdict == Mark::NotReached %}
      <skipped message="Not reached. {{ summary }}"/>
      {%- endif %}
      <system-out>{{ result.lines().join("\n") }}</system-out>
    {%- endif %}
    </testcase>
  {%- endfor %}
  </testsuite>
</testsuites>

